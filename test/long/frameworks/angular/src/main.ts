import { provideHttpClient } from '@angular/common/http';
import { Component } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, RouterLink, RouterOutlet } from '@angular/router';
import { Todos } from './todos';

@Component({
  selector: 'shop-root',
  imports: [RouterLink, RouterOutlet],
  template: `<a routerLink="/help/hours">Hours</a><router-outlet />`,
})
class Shop {}

const routes = [
  { path: '', component: Todos },
  { path: 'help/hours', loadComponent: async () => (await import('./hours')).Hours },
];

void bootstrapApplication(Shop, { providers: [provideHttpClient(), provideRouter(routes)] }).then(
  () => Object.assign(window, { hydrated: true }),
);
