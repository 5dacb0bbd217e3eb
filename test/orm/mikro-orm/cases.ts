import type { Line } from './real-mikro-orm';

export const INPUT = { id: 1, name: 'a1', ids: [1, 2, 3], size: 2, flag: true, at: new Date(0) };

export const HEAD = `
import { EntityManager, LockMode, QueryOrder, raw, ref, rel, sql, wrap } from '@mikro-orm/postgresql';
import { Astronomer, Badge, Band, Dish, Frame, Grade, Instrument, Mirror, Night } from './entities';
interface Input { id: number; name: string; ids: number[]; size: number; flag: boolean; at: Date }
`;

const LOAD = 'const one = await em.findOneOrFail(Astronomer, id);';
const NIGHTS = `em.createQueryBuilder(Night, 'n')`;

/** What comes before the call, if anything, and the call. With a line, it is for that one only. */
export const CASES: Record<string, [before: string, call: string, line?: Line]> = {
  'a key': ['', 'em.findOne(Astronomer, id)'],
  'a list of keys': ['', 'em.find(Night, ids)'],
  'a composite key': ['', 'em.findOne(Frame, { night: id, number: size })'],
  operators: [
    '',
    `em.find(Astronomer, { $or: [{ name: { $ilike: \`%\${name}%\` } }, { id: { $nin: ids } }], leftAt: { $lt: at }, isStaff: flag })`,
  ],
  'inside JSON': ['', 'em.find(Astronomer, { prefs: { zoom: { $gt: size }, theme: name } })'],
  'an array column': ['', `em.find(Astronomer, { languages: { $contains: [name] } })`],
  embeddables: ['', 'em.find(Mirror, { position: { altitude: size }, spare: { altitude: size } })'],
  'a parent class': [
    '',
    'em.findAll(Instrument, { where: { band: Band.Radio }, orderBy: { id: QueryOrder.DESC } })',
  ],
  'a raw key': [
    '',
    `em.find(Astronomer, { [raw((alias) => \`lower(\${alias}.name)\`)]: name }, { orderBy: { [sql\`length(a0.name)\`]: 'asc' } })`,
  ],
  'a relation in a condition': [
    '',
    'em.count(Night, { astronomer: { licences: { $some: { band: Band.Radio } } } })',
  ],
  'an entity in a condition': [LOAD, 'em.count(Night, { astronomer: one })'],
  'the default strategy': [
    '',
    `em.find(Astronomer, ids, { populate: ['nights.instrument', 'licences', 'mentor'] })`,
  ],
  joined: [
    '',
    `em.find(Astronomer, ids, { populate: ['nights', 'badge'], strategy: 'joined', limit: size })`,
  ],
  'select-in': [
    '',
    `em.find(Astronomer, ids, { populate: ['nights.instrument', 'licences', 'mentor', 'badge'], strategy: 'select-in' })`,
  ],
  balanced: [
    '',
    `em.findOne(Astronomer, id, { populate: ['nights.instrument', 'notes'], strategy: 'balanced' })`,
  ],
  'only references': [
    '',
    `em.find(Astronomer, ids, { populate: ['licences:ref'], fields: ['name'] })`,
  ],
  populateWhere: [
    '',
    `em.find(Astronomer, { nights: { hours: { $gt: 0 } } }, { populate: ['nights'], populateWhere: 'infer' })`,
  ],
  'a page and its count': ['', 'em.findAndCount(Night, {}, { limit: size, offset: 1 })'],
  'a cursor in 6': ['', `em.findByCursor(Night, {}, { first: 2, orderBy: { id: 'asc' } })`, 6],
  'a cursor in 7': [
    '',
    `em.findByCursor(Night, { first: 2, after: { id }, orderBy: { id: 'asc' } })`,
    7,
  ],
  'filters on and off': [
    '',
    'em.find(Astronomer, {}, { filters: { active: false, senior: { years: size } } })',
  ],
  "a filter's parameters": [
    `em.setFilterParams('senior', { years: size });`,
    `em.count(Astronomer, {}, { filters: ['senior'] })`,
  ],
  'a lock': ['', 'em.findOne(Badge, { code: name }, { lockMode: LockMode.PESSIMISTIC_WRITE })'],
  'a custom repository': ['', 'em.getRepository(Astronomer).named(name)'],

  'a builder with joins': [
    '',
    `${NIGHTS}.leftJoinAndSelect('n.astronomer', 'a', { 'a.years': { $gte: size } }).where('n.hours > ?', [size]).orWhere({ grade: Grade.Good }).limit(size, 1).getResult()`,
  ],
  'a builder that counts': [
    '',
    `${NIGHTS}.join('n.instrument', 'i').where({ 'i.band': Band.Radio }).getCount()`,
  ],
  'a builder that pages': [
    '',
    `em.qb(Astronomer, 'a').leftJoinAndSelect('a.nights', 'n').limit(size).getResultAndCount()`,
  ],
  'a builder with groups': [
    '',
    `${NIGHTS}.select(['n.grade', raw('sum(n.hours)').as('total')]).groupBy('n.grade').having('count(*) > ?', [size]).execute()`,
  ],
  'a subquery in 6': [
    `const inner = ${NIGHTS}.select('n.astronomer').where({ hours: size });`,
    'em.qb(Astronomer).where({ id: { $in: inner.getKnexQuery() } }).getResultList()',
    6,
  ],
  'a subquery in 7': [
    `const inner = ${NIGHTS}.select('n.astronomer').where({ hours: size });`,
    'em.qb(Astronomer).where({ id: { $in: inner } }).getResultList()',
    7,
  ],
  'a builder that is awaited': ['', `${NIGHTS}.select('*').where({ hours: size })`, 6],
  'a builder with filters': [
    `const qb = em.qb(Astronomer).select('*'); await qb.applyFilters();`,
    'qb.getSingleResult()',
  ],
  'a clone': [
    `const qb = ${NIGHTS}.where({ hours: size }); qb.clone().andWhere({ id });`,
    'qb.getResult()',
  ],
  'a builder that updates': [
    '',
    `em.qb(Night).update({ hours: raw('hours + ?', [size]) }).where({ id }).execute()`,
  ],
  'a builder that upserts': [
    '',
    `em.qb(Astronomer).insert({ name, languages: [] }).onConflict('name').merge({ years: size }).execute()`,
  ],
  'raw SQL': ['', `em.execute('select * from nights where id in (?) and hours > ?', [ids, size])`],

  insert: ['', 'em.insert(Night, { astronomer: id, instrument: id, hours: size })'],
  insertMany: [
    '',
    'em.insertMany(Night, ids.map((each) => ({ astronomer: each, instrument: id, hours: size })))',
  ],
  upsert: ['', 'em.upsert(Astronomer, { name, years: size, languages: [name] })'],
  upsertMany: [
    '',
    `em.upsertMany(Astronomer, [{ name, languages: [] }, { name: 'new', languages: [] }], { onConflictFields: ['name'] })`,
  ],
  nativeUpdate: [
    '',
    'em.nativeUpdate(Astronomer, { name }, { leftAt: at, mentor: id, prefs: { theme: name, zoom: size } })',
  ],
  'nativeUpdate with a custom type': ['', `em.nativeUpdate(Dish, id, { aim: '(1,2)' })`],
  nativeDelete: ['', 'em.nativeDelete(Night, { astronomer: { name } })'],

  'a new instance': [`em.persist(new Astronomer(name + '!'));`, 'em.flush()'],
  'create, with a hook and a version': [
    'em.create(Night, { astronomer: id, instrument: id, hours: size });',
    'em.flush()',
  ],
  'a cascade of new entities': [
    `const one = new Astronomer('new'); one.badge = em.create(Badge, { code: name }); one.nights.add(em.create(Night, { instrument: id, hours: 1 }, { persist: false, partial: true }));`,
    'em.persist(one).flush()',
  ],
  'a child class with an embeddable': [
    `em.create(Dish, { band: Band.Radio, width: '2', position: { latitude: size } });`,
    'em.flush()',
  ],
  'a batch': ['for (const each of ids) em.create(Badge, { code: `b${each}` });', 'em.flush()'],
  "an entity's method": [`${LOAD} one.promote();`, 'em.flush()'],
  'assign and null': [
    `${LOAD} wrap(one).assign({ name: name + '!', mentor: null, years: size });`,
    'em.flush()',
  ],
  'a relation by reference': [`${LOAD} one.mentor = ref(Astronomer, 9);`, 'em.flush()'],
  'a version': [
    'const night = await em.findOneOrFail(Night, id); night.hours = size + 5;',
    'em.flush()',
  ],
  'inside an embeddable': [
    'const dish = await em.findOneOrFail(Dish, id); dish.position.altitude = size;',
    'em.flush()',
  ],
  'inside JSON and a list': [`${LOAD} one.languages.push(name);`, 'em.flush()'],
  'each row of a result': [
    'for (const each of await em.find(Badge, {})) each.code = name;',
    'em.flush()',
  ],
  'a populated relation': [
    `const night = await em.findOneOrFail(Night, id, { populate: ['astronomer'] }); night.astronomer.years = size;`,
    'em.flush()',
  ],
  'a reference that is changed': ['em.getReference(Astronomer, id).years = size;', 'em.flush()'],
  remove: ['em.remove(em.getReference(Dish, 9));', 'em.flush()'],
  'remove with orphans': [
    `const one = await em.findOneOrFail(Astronomer, id, { populate: ['nights'] });`,
    'em.remove(one).flush()',
  ],
  'adding to a many-to-many': [`${LOAD} one.licences.add(em.getReference(Dish, 9));`, 'em.flush()'],
  'setting a many-to-many': [
    `const one = await em.findOneOrFail(Astronomer, id, { populate: ['licences'] }); one.licences.set([em.getReference(Dish, 9)]);`,
    'em.flush()',
    7,
  ],
  'emptying a many-to-many': [`${LOAD} one.licences.removeAll();`, 'em.flush()'],
  'a second flush': [
    `const badge = em.create(Badge, { code: name }); await em.flush(); badge.code = 'other';`,
    'em.flush()',
  ],
  'a key after a flush': [
    `const one = new Astronomer('new'); await em.persist(one).flush();`,
    'em.count(Night, { astronomer: one.id })',
  ],
  'a query that flushes first': [`em.create(Badge, { code: name });`, 'em.find(Badge, {})'],
  'what that leaves to flush': [
    `em.create(Badge, { code: name }); await em.count(Badge, {}); em.create(Frame, { night: id, number: 2 });`,
    'em.flush()',
  ],
  'a fork': [
    `${LOAD} one.years = size; const fork = em.fork(); fork.create(Badge, { code: name });`,
    'fork.flush()',
  ],
  persistAndFlush: ['', `em.persistAndFlush(new Astronomer('new'))`, 6],

  'loading a collection': [LOAD, 'one.nights.loadItems({ where: { hours: size } })'],
  'counting a collection': [LOAD, 'one.licences.loadCount()'],
  'a page of a collection': [LOAD, 'one.nights.matching({ limit: size })'],
  'loading a reference': [
    'const night = await em.findOneOrFail(Night, id);',
    'night.instrument.load()',
  ],
  populate: [
    'const all = await em.find(Astronomer, ids);',
    `em.populate(all, ['nights.instrument', 'licences'])`,
  ],
  refresh: [LOAD, 'em.refresh(one)'],
};
