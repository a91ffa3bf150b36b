<template>
  <h1>Home, release {{ release }}</h1>
</template>
