import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';

@Component({
  template: `<h1>To do: {{ titles() }}</h1>
    <input name="title" #title /><button id="add" (click)="add(title.value)">Add</button>`,
})
export class Todos {
  private readonly http = inject(HttpClient);
  protected readonly titles = signal('');

  constructor() {
    this.load();
  }

  protected add(title: string) {
    this.http.post('/api/todos', { title }).subscribe(() => this.load());
  }

  private load() {
    this.http
      .get<{ title: string }[]>('/api/todos')
      .subscribe((todos) => this.titles.set(todos.map(({ title }) => title).join(', ')));
  }
}
