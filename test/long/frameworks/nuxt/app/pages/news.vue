<script setup>
// Only the page's payload can tell a browser the release.
const { data } = await useAsyncData('news', async () => (import.meta.server ? release : 'unknown'));
</script>

<template>
  <h1>News, release {{ data }}</h1>
</template>
