import { describe, expect, test } from 'vitest';
import { messages, queryOf, tails } from '../support/query-of';

const BASE = `
  import { forwardRef, Inject, Injectable, Module } from '@nestjs/common';
  import { ModuleRef } from '@nestjs/core';
  import { getDataSourceToken, getRepositoryToken, InjectRepository } from '@nestjs/typeorm';
  import { Column, DataSource, Entity, PrimaryColumn, Repository, SelectQueryBuilder } from 'typeorm';
  @Entity() class Memo { @PrimaryColumn() id: number; @Column() desk: number }
  @Entity() class Desk { @PrimaryColumn() id: number }
  type Query = SelectQueryBuilder<Memo>;
`;

const policy = (name, heritage = 'implements Policy') =>
  `class ${name} ${heritage} { apply(query) { query.andWhere('${name}'); } }`;
const POLICY = 'interface Policy { apply(query: Query): void }';
const TWO = `${POLICY} ${policy('First')} ${policy('Second')}`;
const consumer = (parameter, body = 'this.policy.apply(query);') => `
  @Injectable() class Memos {
    constructor(private memos: Repository<Memo>, ${parameter}) {}
    run() { const query = this.memos.createQueryBuilder('m'); ${body} return query.get$0Many(); }
  }`;
const byToken = (token) => consumer(`@Inject(${token}) private policy: Policy`);
const provide = (...providers) => `@Module({ providers: [${providers}] }) class App {}`;

async function check(code, expected) {
  const query = await queryOf(BASE + code);
  expect(query.problems).toEqual([]);
  expect(tails(query)).toBe(expected);
  return query;
}

describe('a registered provider', () => {
  test.each(
    Object.entries({
      'a string': byToken(`'p'`) + provide(`{ provide: 'p', useClass: Second }`),
      'a string and its constant': `const P = 'p';${byToken(`'p'`)}${provide(`{ provide: P, useClass: Second }`)}`,
      'a symbol': `const P = Symbol('p'), Q = Symbol('p');${byToken('P')}${provide(`{ provide: Q, useClass: First }`, `{ provide: P, useClass: Second }`)}`,
      'Symbol.for':
        byToken(`Symbol.for('p')`) + provide(`{ provide: Symbol.for("p"), useClass: Second }`),
      'an enum': `enum T { P = 'p' }${byToken('T.P')}${provide(`{ provide: T.P, useClass: Second }`)}`,
      'a class': byToken('forwardRef(() => Second)'),
      'a class that is replaced':
        consumer('private policy: First') +
        provide('Memos', `{ provide: First, useClass: Second }`),
      useExisting:
        byToken(`'p'`) +
        provide(`{ provide: 'p', useExisting: 'q' }`, `{ provide: 'q', useExisting: Second }`),
      useValue: byToken(`'p'`) + provide(`{ provide: 'p', useValue: new Second() }`),
      useFactory:
        byToken(`'p'`) +
        provide(
          `{ provide: 'p', useFactory: async (_, second) => second, inject: [First, Second] }`,
        ),
      'a factory that is a method':
        byToken(`'p'`) + provide(`{ provide: 'p', useFactory() { return new Second(); } }`),
      'a dynamic module': `${byToken(`'p'`)} class App { static forRoot() { const chosen = Second; return { providers: [{ provide: 'p', useClass: chosen }] }; } }`,
      "the consumer's own module": `${byToken(`'p'`)}${provide(`{ provide: 'p', useClass: First }`)}
        @Module({ providers: [Memos, { provide: 'p', useClass: Second }] }) class Own {}`,
      tsyringe: `import { container, inject } from 'tsyringe'; container.register<Policy>('p', { useClass: Second });${consumer(`@inject('p') private policy: Policy`)}`,
      registerSingleton: `import { container } from 'tsyringe'; export function start() { container.registerSingleton('p', Second); }${byToken(`'p'`)}`,
      inversify: `import { Container } from 'inversify'; const TYPES = { P: Symbol.for('P') }; new Container().bind<Policy>(TYPES.P).to(Second).inSingletonScope();${byToken('TYPES.P')}`,
      typedi: `import { Container, Token } from 'typedi'; const P = new Token<Policy>(); Container.set(P, new Second());${byToken('P')}`,
      '@Service': `import { Service } from 'typedi'; @Service('p') class Third extends Second {}${byToken(`'p'`)}`,
      'a constructor call': `${consumer('private policy: Policy')} export const make = (memos) => new Memos(memos, new Second());`,
    }),
  )('is followed: %s', async (_, code) => {
    expect((await check(TWO + code, 'memo m WHERE Second')).switches).toEqual([]);
  });

  test('is named in a note', async () => {
    const code = TWO + byToken(`'p'`) + provide(`{ provide: 'p', useClass: Second }`);
    expect(messages((await check(code, 'memo m WHERE Second')).notes)).toEqual([
      '`policy` is taken to be Second, which is registered for it.',
    ]);
  });

  test('may be a value', () =>
    check(
      consumer(`@Inject('w') private where: string`, 'query.where(this.where);') +
        provide(`{ provide: 'w', useValue: 'm.desk > 1' }`),
      'memo m WHERE m.desk > 1',
    ));

  test('may be a list', () =>
    check(
      TWO +
        consumer(
          `@Inject('all') private all: Policy[]`,
          'for (const p of this.all) p.apply(query);',
        ) +
        provide(`{ provide: 'all', useFactory: (...all) => all, inject: [Second, First] }`),
      'memo m WHERE Second AND First',
    ));

  test('may replace a repository', () =>
    check(
      `class S { constructor(@InjectRepository(Memo) private memos: Repository<Memo>) {} run() { return this.memos.co$0unt(); } }` +
        provide(`{ provide: getRepositoryToken(Memo), inject: [getDataSourceToken()], useFactory: (db) =>
          db.getRepository(Memo).extend({ count() { return this.createQueryBuilder('own').getCount(); } }) }`),
      'memo own',
    ));

  test('may depend on the environment', async () => {
    const useClass = `process.env.STRICT ? First : Second`;
    const code = TWO + byToken(`'p'`) + provide(`{ provide: 'p', useClass: ${useClass} }`);
    const query = await check(code, 'memo m WHERE Second');
    expect(query.switches).toMatchObject([{ name: 'process.env.STRICT', on: false }]);
  });
});

describe('without a provider', () => {
  const ABSTRACT = 'abstract class Policy { abstract apply(query: Query): void }';
  test.each(
    Object.entries({
      'an interface': POLICY + policy('Only'),
      'an interface that extends it': `${POLICY} interface Strict extends Policy {} ${policy('Only', 'implements Strict')}`,
      'an alias': `type Policy = { apply: (query: Query) => void }; ${policy('Only')}`,
      'an abstract class': ABSTRACT + policy('Only', 'extends Policy'),
      'an abstract class that is implemented': ABSTRACT + policy('Only'),
      'a template method': `abstract class Policy { apply(query) { query.andWhere(this.text()); } text() { return 'base'; } }
        class Only extends Policy { text() { return 'Only'; } }`,
      'an object': `${POLICY} const only: Policy = { apply: (query) => void query.andWhere('Only') };`,
      'a factory function': `${POLICY} function make(): Policy { return { apply(query) { query.andWhere('Only'); } }; }`,
    }),
  )('the one implementation is followed: %s', async (_, code) => {
    const query = await check(code + consumer('private policy: Policy'), 'memo m WHERE Only');
    expect(messages(query.notes)).toEqual([expect.stringContaining('alone implements Policy')]);
  });

  test('type arguments tell implementations apart', () =>
    check(
      `interface Policy<T> { apply(query): void } ${policy('OfDesk', 'implements Policy<Desk>')} ${policy('OfMemo', 'implements Policy<Memo>')}` +
        consumer('private policy: Policy<Memo>'),
      'memo m WHERE OfMemo',
    ));

  test('several are a switch', async () => {
    const query = await check(TWO + consumer('private policy: Policy'), 'memo m WHERE First');
    expect(query.switches).toMatchObject([{ name: 'policy is First', on: true }]);
    expect(messages(query.notes)).toEqual(['`policy` is shown as First. It may also be Second.']);
    const other = await query.withSwitches({ 'policy is First': false });
    expect(tails(other)).toBe('memo m WHERE Second');
  });

  describe('a class with a subclass that overrides the method', () => {
    const CLASSES = policy('Base', '') + policy('Sub', 'extends Base');
    const plain = consumer('private policy: Base').replace('@Injectable()', '');

    test('is a switch', async () => {
      const query = await check(CLASSES + plain, 'memo m WHERE Base');
      expect(tails(await query.withSwitches({ 'policy is Base': false }))).toBe('memo m WHERE Sub');
    });

    test('is what the constructor is given', () =>
      check(
        `${CLASSES + plain} export const make = (memos) => new Memos(memos, new Sub());`,
        'memo m WHERE Sub',
      ));

    test('is itself where a container gives it', async () => {
      const query = await check(CLASSES + consumer('private policy: Base'), 'memo m WHERE Base');
      expect(query.switches).toEqual([]);
    });
  });

  test('an untyped dependency is what the constructor is given', () =>
    check(
      `${TWO + consumer('private policy')} export const make = (memos) => new Memos(memos, new Second());`,
      'memo m WHERE Second',
    ));

  test("a caller's argument goes before the type's implementation", () =>
    check(
      `${POLICY} ${policy('Only')}
      function run(memos: Repository<Memo>, policy: Policy) { const query = memos.createQueryBuilder('m'); policy.apply(query); return query.get$0Many(); }
      export const main = (memos: Repository<Memo>) => run(memos, { apply: (query) => void query.where('inline') });`,
      'memo m WHERE inline',
    ));

  test.each(
    Object.entries({
      'none is found': POLICY + consumer('private policy: Policy'),
      'only a test has one': `export ${POLICY + consumer('private policy: Policy')}
        //- policy.spec.ts
        import { Policy } from './main'; ${policy('Fake')}`,
      'a package provides it': `import { Theirs } from 'policies'; ${POLICY + policy('Only') + byToken(`'p'`)}${provide(`{ provide: 'p', useClass: Theirs }`)}`,
      'it is one of a list':
        POLICY +
        policy('Only') +
        consumer('private all: Policy[]', 'this.all.forEach((p) => p.apply(query));'),
      'providers name each other':
        POLICY +
        byToken(`'p'`) +
        provide(`{ provide: 'p', useExisting: 'q' }`, `{ provide: 'q', useExisting: 'p' }`),
    }),
  )('the query is incomplete where %s', async (_, code) => {
    const query = await queryOf(BASE + code);
    expect(messages(query.problems)).toEqual([expect.stringContaining('apply()')]);
  });
});

describe('a service locator', () => {
  const SERVICE = `class Finder { constructor(private db: DataSource) {} all() { return this.db.getRepository(Memo).createQueryBuilder('m'); } }`;
  test.each([
    `import { Container } from 'typedi'; Container.get(Finder).all().get$0Many();`,
    `import Container from 'typedi'; export const run = () => Container.get<Finder>(Finder).all().get$0Many();`,
    `import { container } from 'tsyringe'; container.register('f', Finder); container.resolve('f').all().get$0Many();`,
    `import { Container } from 'inversify'; const di = new Container(); di.bind('f').to(Finder); di.get('f').all().get$0Many();`,
    `export const run = async (modules: ModuleRef) => (await modules.resolve(Finder)).all().get$0Many();`,
    `export const run = (modules: ModuleRef) => modules.get(getRepositoryToken(Memo)).createQueryBuilder('m').get$0Many();`,
    `export const run = (modules: ModuleRef) => modules.get(DataSource).createQueryBuilder(Memo, 'm').get$0Many();`,
    `export const run = (modules: ModuleRef, name: string) => modules.get<Repository<Memo>>(name).createQueryBuilder('m').get$0Many();`,
    `import { NestFactory } from '@nestjs/core'; export async function run() { const app = await NestFactory.create(Object); return app.get(Finder).all().get$0Many(); }`,
  ])('%s', (code) => check(SERVICE + code, 'memo m'));
});

describe('extend() with an object that is declared apart', () => {
  const METHODS = `{ at() { return this.createQueryBuilder('m').where('at'); }, first() { return this.at().getMany(); } }`;
  const inside = METHODS.replace('getMany', 'get$0Many');
  const EXTEND = `export const make = (db: DataSource) => db.getRepository(Memo).extend(methods);`;
  const USE = `export const run = (ctx: { memos: Memos }) => ctx.memos.at().get$0Many();`;
  test.each(
    Object.entries({
      'inside a method': `const methods = ${inside}; ${EXTEND}`,
      'inside one that is spread': `const some = ${inside}; const methods = { ...some }; ${EXTEND}`,
      'inside one that a function makes': `const methods = () => (${inside}); ${EXTEND.replace('methods', 'methods()')}`,
      'inside one of a declared this': `interface Memos extends Repository<Memo> { at(): Query }
        const methods: ThisType<Memos> = ${inside};
        export const make = (db: DataSource, entity) => db.getRepository(entity).extend(methods);`,
      'through an interface': `interface Memos extends Repository<Memo> { at(): Query } const methods = ${METHODS}; ${EXTEND} ${USE}
        export const desks = (db: DataSource) => db.getRepository(Desk).extend({ at() {} });`,
      'through an intersection': `const methods = ${METHODS}; type Memos = Repository<Memo> & typeof methods; ${EXTEND} ${USE}`,
      'through the type of a function': `const methods = ${METHODS}; ${EXTEND} type Memos = ReturnType<typeof make>; ${USE}`,
      'through the type of a variable': `const methods = ${METHODS}; type Memos = typeof memos; ${USE}
        const memos = new DataSource({ type: 'postgres' }).getRepository(Memo).extend(methods);`,
      'that overrides a method': `interface Memos extends Repository<Memo> {}
        const methods = { createQueryBuilder(alias) { return this.manager.createQueryBuilder(Memo, alias).where('at'); } }; ${EXTEND}
        export const run = (memos: Memos) => memos.createQueryBuilder('m').get$0Many();`,
    }),
  )('%s', (_, code) => check(code, 'memo m WHERE at'));
});
