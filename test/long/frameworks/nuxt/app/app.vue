<script setup>
const notes = ['/notes/1', '/notes/2', '/notes/3'];
const paths = ['/', '/about', '/terms', '/news', '/account', '/todos', ...notes];
// Not onNuxtReady: Chromium now and then runs no idle callback until it has a frame to draw.
useNuxtApp().hook('app:suspense:resolve', () => void (window.hydrated = release));
</script>

<template>
  <nav>
    <NuxtLink v-for="path in paths" :key="path" :to="path">{{ path }}</NuxtLink>
  </nav>
  <NuxtPage />
</template>
