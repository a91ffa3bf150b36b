<script setup>
async function enter({ target }) {
  await $fetch('/api/login', { method: 'POST', body: Object.fromEntries(new FormData(target)) });
  await navigateTo('/');
}

async function leave() {
  await $fetch('/api/logout', { method: 'POST' });
  await navigateTo('/login');
}
</script>

<template>
  <form @submit.prevent="enter">
    <h1>Account</h1>
    <input name="user" />
    <input name="password" type="password" value="secret" />
    <button id="enter">Sign in</button>
    <button id="leave" type="button" @click="leave">Sign out</button>
  </form>
</template>
