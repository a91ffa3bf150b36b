<script setup>
// Only the page's payload can tell a browser the release.
const { data } = await useAsyncData('terms', async () =>
  import.meta.server ? release : 'unknown',
);
</script>

<template>
  <h1>Terms, release {{ data }}</h1>
</template>
