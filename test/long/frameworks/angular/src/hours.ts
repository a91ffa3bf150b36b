import { httpResource } from '@angular/common/http';
import { Component } from '@angular/core';

@Component({ template: `<h1>Open {{ hours.value()?.days }}</h1>` })
export class Hours {
  protected readonly hours = httpResource<{ days: string }>(() => 'hours.json');
}
