import { expect, test, vi } from 'vitest';
import { RememberedChoices } from '../../extension/storage/remembered-choices';
import { storageOver } from './stored-state';

const FLIPPED = { switches: { prefix: false } };

function choicesOver(disk: Record<string, any>, warn = vi.fn()) {
  return new RememberedChoices(storageOver(disk, warn), () => undefined);
}

test('choices outlast the session, under a version', async () => {
  const disk = {};
  await choicesOver(disk).set('search', FLIPPED);
  expect(disk).toEqual({ choices: { version: 1, queries: { search: FLIPPED } } });
  expect(choicesOver(disk).all()).toEqual({ search: FLIPPED });
});

test('a query that is reset is forgotten, and so are the oldest of too many', async () => {
  const choices = choicesOver({});
  for (let number = 0; number <= 500; number++) await choices.set(`q${number}`, FLIPPED);
  await choices.set('q1', { switches: {} });
  expect(Object.keys(choices.all())).toHaveLength(499);
  expect(Object.keys(choices.all())[0]).toBe('q2');
});

test('what a later version stored is never overwritten', async () => {
  const disk = { choices: { version: 2, unheardOf: true } };
  const warn = vi.fn();
  const choices = choicesOver(disk, warn);
  await choices.set('search', FLIPPED);

  expect(disk).toEqual({ choices: { version: 2, unheardOf: true } });
  expect(choices.all()).toEqual({ search: FLIPPED });
  expect(warn).toHaveBeenCalledOnce();
});
