<template>
  <h1>About, release {{ release }}</h1>
</template>
