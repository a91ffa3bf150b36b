<script setup>
const { data, error } = await useFetch(`/api/notes/${useRoute().params.id}`);
if (error.value?.statusCode === 401) await navigateTo('/login');
else if (error.value && !useNuxtApp().isHydrating) reloadNuxtApp();
</script>

<template>
  <h1>{{ data && `${data.title} of ${data.user}, release ${release}` }}</h1>
</template>
