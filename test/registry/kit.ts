import { Logger } from '@nestjs/common';
import { and, where } from '../../src/index.js';
import { must } from '../support/small-business.js';

export const SHOP = `
  CREATE TABLE customers (id int PRIMARY KEY, name text, region text, iban text, score int);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, amount int, channel text);
  CREATE TABLE reviews (id int PRIMARY KEY, customer_id int, stars int);
  INSERT INTO customers VALUES (1, 'Ann', 'north', 'FR7600001111', 1), (2, 'Bo', 'north', 'FR7600002222', 5),
    (3, 'Cy', 'south', 'FR7600003333', 9);
  INSERT INTO orders VALUES (1, 1, 10, 'web'), (2, 2, 900, 'phone'), (3, 3, 900, 'web');
  INSERT INTO reviews VALUES (1, 1, 5), (2, 2, 1)`;

export const inRegion = (region) => and(where('region', 'eq', region));
export const inSegment = (name, property = '$self') => and(where(property, 'in_segment', name));
export const segment = (name, more = {}) => ({ name, resource: 'customers', filter_group: inRegion('north'), ...more });

/** The registry's routes, as one user. */
export function registryOf(api) {
  const path = (kind, name) => `/api/registry/${kind}/${encodeURIComponent(name)}`;
  const change = (changes, more = {}, headers?) => api.post('/api/registry/changes', { changes, ...more }, headers);
  const entry = (kind, name) => must(api.get(path(kind, name)));
  return {
    change,
    entry,
    list: async (kind) => (await must(api.get(`/api/registry?kind=${kind}`))).data,
    create: (kind, definition) => change([{ kind, definition, version: null }]),
    update: async (kind, name, more) => {
      const { definition, version } = await entry(kind, name);
      return change([{ kind, definition: { ...definition, ...more }, version }]);
    },
    remove: async (kind, name, more?) =>
      change([{ kind, name, definition: null, version: (await entry(kind, name)).version }], more),
    history: async (kind, name) =>
      (await must(api.get(`/api/registry/changes?${new URLSearchParams({ kind, name })}`))).data,
    undo: (id, more = {}) => api.post(`/api/registry/changes/${id}/undo`, more),
  };
}

export async function keysIn(api, query, resource = 'customers') {
  return (await must(api.post(`/api/resources/${resource}/query`, query))).data.map(({ key }) => key).sort();
}

/** Gives the list that the log's warnings go to from now on. */
export function watchWarnings() {
  const warnings = [];
  Logger.overrideLogger({ log() {}, error: console.error, warn: (message) => warnings.push(message) });
  return warnings;
}
