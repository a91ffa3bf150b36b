<script setup>
const { data, refresh } = await useFetch('/api/todos');
const nuxt = useNuxtApp();
if (nuxt.isHydrating) nuxt.hook('app:suspense:resolve', () => refresh());

async function add({ target }) {
  await $fetch('/api/todos', { method: 'POST', body: { title: target.title.value } });
  await refresh();
}
</script>

<template>
  <form @submit.prevent="add">
    <h1>To do: {{ data?.map(({ title }) => title).join(', ') }}</h1>
    <input name="title" />
    <button id="add">Add</button>
  </form>
</template>
