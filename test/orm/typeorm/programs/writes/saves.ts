import { randomUUID } from 'node:crypto';
import { In, type DataSource } from 'typeorm';
import { RELATIONS } from './relations';
import {
  Audit,
  Basket,
  Card,
  Course,
  Customer,
  Label,
  Line,
  Seat,
  Setting,
  Slug,
} from './entities';
import type { Input } from './main';

class Customers {
  constructor(private readonly db: DataSource) {}

  async get(id: number): Promise<Customer> {
    const customer = await this.db.getRepository(Customer).findOne({ where: { id } });
    if (!customer) throw new Error('Not found');
    return customer;
  }

  async deactivate(customer: Customer): Promise<void> {
    customer.active = false;
  }
}

export async function constructed(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save(new Customer({ name }));
}

/** Off: changes.secret */
export async function constructedFromDto(db: DataSource, { changes }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save(new Customer(changes));
}

/** Off: changes.secret */
export async function createdFromDto(db: DataSource, { names, changes }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save(customers.create({ ...changes, roles: names }));
}

export async function createdEmbedded(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save(customers.create({ name, address: { city: name } }));
}

export async function plainEmbedded(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save({ name, address: { city: name } });
}

/** Off: changes.secret */
export async function assignedFromDto(db: DataSource, { id, changes }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  Object.assign(customer, changes);
  return customers.save(customer);
}

/** Off: changes.secret */
export async function spreadWithDto(db: DataSource, { id, changes }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  return customers.save({ ...customer, ...changes });
}

/** Off: changes.secret */
export async function mergedWithDto(db: DataSource, { id, changes }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  return customers.save(customers.merge(customer, changes));
}

export async function preloaded(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.preload({ id, name });
  return customers.save(customer);
}

export async function preloading(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.preload({ id, name });
}

export async function loadedByHelper(db: DataSource, { id, name }: Input) {
  const customer = await new Customers(db).get(id);
  customer.name = name;
  return db.manager.save(customer);
}

export async function changedByHelper(db: DataSource, { id }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  await new Customers(db).deactivate(customer);
  return customers.save(customer);
}

export async function changedByMethod(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  customer.rename(name);
  return customers.save(customer);
}

export async function testedAndKept(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  if (!customer.active) throw new Error('Inactive');
  customer.name = name;
  return customers.save(customer);
}

export async function changedEmbedded(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  customer.address.city = name;
  return customers.save(customer);
}

export async function changedJson(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  customer.settings.theme = name;
  return customers.save(customer);
}

export async function changedArray(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  customer.roles.push(name);
  return customers.save(customer);
}

export async function copied(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  const { id: _, createdAt, updatedAt, version, ...rest } = customer;
  return customers.save({ ...rest, name });
}

export async function savedTwice(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.save(customers.create({ name }));
  customer.active = false;
  return customers.save(customer);
}

export async function loadedAndSavedTwice(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  const customer = await customers.findOneOrFail({ where: { id } });
  customer.name = name;
  await customers.save(customer);
  customer.active = false;
  return customers.save(customer);
}

export async function changedInLoop(db: DataSource) {
  const customers = db.getRepository(Customer);
  const all = await customers.find();
  for (const customer of all) customer.active = false;
  return customers.save(all);
}

export async function changedInMap(db: DataSource) {
  const customers = db.getRepository(Customer);
  const all = await customers.find();
  return customers.save(all.map((customer) => ({ ...customer, active: false })));
}

export async function newInverseSide(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save({ name, card: { serial: name } });
}

/** Off: Customer.card had another row */
export async function assignedInverseSide(db: DataSource, { name }: Input) {
  const customer = await db.getRepository(Customer).findOneOrFail({ where: { id: 2 } });
  customer.card = db.manager.create(Card, { serial: name });
  return db.manager.save(customer);
}

export async function chunked(db: DataSource, { names }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save(
    names.map((each) => ({ name: each })),
    { chunk: 2 },
  );
}

export async function withoutReload(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.save({ name }, { reload: false });
}

export async function nestedDto(db: DataSource, { order }: Input) {
  const baskets = db.getRepository(Basket);
  return baskets.save(baskets.create(order));
}

export async function childrenPointBack(db: DataSource, { ids }: Input) {
  const basket = new Basket();
  basket.lines = ids.map((amount) => Object.assign(new Line(), { amount, basket }));
  return db.manager.save(basket);
}

export async function relationAssigned(db: DataSource, { id }: Input) {
  const customers = db.getRepository(Customer);
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id } });
  basket.customer = await customers.findOneOrFail({ where: { id: 2 } });
  return baskets.save(basket);
}

export async function foreignKeyAssigned(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id } });
  basket.customerId = id + 1;
  return baskets.save(basket);
}

export async function relationLoadedAndKept(db: DataSource, { id, name }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.customer });
  basket.state = name;
  return baskets.save(basket);
}

export async function relationCleared(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.customer });
  basket.customer = null;
  return baskets.save(basket);
}

export async function childAdded(db: DataSource, { id, amount }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.lines });
  basket.lines.push(db.manager.create(Line, { amount }));
  return baskets.save(basket);
}

export async function childChanged(db: DataSource, { id, amount }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.lines });
  basket.lines[0].amount = amount;
  return baskets.save(basket);
}

export async function childrenReplaced(db: DataSource, { amount }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id: 2 } });
  basket.lines = [db.manager.create(Line, { amount })];
  return baskets.save(basket);
}

export async function joinedByBuilder(db: DataSource, { id, name }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets
    .createQueryBuilder('b')
    .leftJoinAndSelect('b.labels', 'l')
    .where('b.id = :id', { id })
    .getOneOrFail();
  basket.state = name;
  return baskets.save(basket);
}

export async function labelPushed(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.labels });
  basket.labels.push(await db.getRepository(Label).findOneOrFail({ where: { id: 4 } }));
  return baskets.save(basket);
}

export async function labelSpread(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.labels });
  basket.labels = [...basket.labels, { id: id + 3 } as Label];
  return baskets.save(basket);
}

export async function labelFiltered(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.labels });
  basket.labels = basket.labels.filter((label) => label.id !== id);
  return baskets.save(basket);
}

export async function labelsReplaced(db: DataSource, { ids }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id: 2 }, relations: RELATIONS.labels });
  basket.labels = await db.getRepository(Label).find({ where: { id: In(ids) } });
  return baskets.save(basket);
}

/** Off: Basket.labels had another row */
export async function firstLabels(db: DataSource, { ids }: Input) {
  const baskets = db.getRepository(Basket);
  return baskets.save({ id: 3, labels: ids.map((each) => ({ id: each })) });
}

export async function removedWithJunction(db: DataSource) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id: 2 } });
  return baskets.remove(basket);
}

export async function removedList(db: DataSource) {
  const all = await db.getRepository(Line).find({ take: 3 });
  return db.manager.remove(all);
}

export async function softRemovedWithChildren(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id }, relations: RELATIONS.lines });
  return baskets.softRemove(basket);
}

export async function recovered(db: DataSource, { id }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id } });
  return db.manager.recover(Basket, basket);
}

export async function naturalKeyNew(db: DataSource, { id, name }: Input) {
  return db.manager.save(db.manager.create(Setting, { scope: id, key: name, value: name }));
}

export async function naturalKeyStored(db: DataSource, { id, name }: Input) {
  return db.manager.save(Setting, { scope: id, key: 'stored', value: name });
}

/** Off: the Setting is stored already */
export async function naturalKeyMissing(db: DataSource, { id, name }: Input) {
  return db.manager.save(Setting, { scope: id, key: name, value: name });
}

export async function freshKey(db: DataSource, { amount }: Input) {
  return db.manager.save(Line, { id: randomUUID(), amount });
}

export async function insertedInstances(db: DataSource, { id, ids }: Input) {
  const baskets = db.getRepository(Basket);
  return baskets.insert(ids.map(() => baskets.create({ customerId: id })));
}

export async function updatedWithEmbedded(db: DataSource, { id, name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.update(id, { address: { city: name } });
}

export async function upserted(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  return customers.upsert(new Customer({ name }), ['name']);
}

export async function recordAmended(_: DataSource, { id, name }: Input) {
  const audit = await Audit.findOneOrFail({ where: { id } });
  return audit.amend(name).save();
}

export async function recordReloaded(_: DataSource, { id }: Input) {
  const audit = await Audit.findOneOrFail({ where: { id } });
  return audit.reload();
}

export async function recordSavedAfterReload(_: DataSource, { id, name }: Input) {
  const audit = await Audit.create({ action: name }).save();
  await audit.reload();
  audit.subjectId = id;
  return audit.save({ reload: false });
}

export async function recordRecovered(_: DataSource, { id }: Input) {
  const audit = await Audit.findOneOrFail({ where: { id } });
  return audit.recover();
}

/** Off: customer */
export async function foundOrCreated(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  let customer = await customers.findOne({ where: { name } });
  if (!customer) customer = customers.create({ name });
  customer.active = false;
  return customers.save(customer);
}

/** Off: found */
export async function foundOrDefault(db: DataSource, { name }: Input) {
  const customers = db.getRepository(Customer);
  const found = await customers.findOne({ where: { name } });
  const customer = found ?? customers.create({ name });
  customer.active = false;
  return customers.save(customer);
}

export async function clonedWithoutKey(db: DataSource, { id, name }: Input) {
  const baskets = db.getRepository(Basket);
  const basket = await baskets.findOneOrFail({ where: { id } });
  return baskets.save(baskets.create({ ...basket, id: undefined, state: name }));
}

export async function parentSavedFirst(db: DataSource, { ids }: Input) {
  const basket = await db.manager.save(new Basket());
  const lines = ids.map((amount) => db.manager.create(Line, { amount, basket }));
  return db.manager.save(lines);
}

export async function childrenChangedInLoop(db: DataSource, { id, amount }: Input) {
  const basket = await db.manager.findOneOrFail(Basket, {
    where: { id },
    relations: RELATIONS.lines,
  });
  basket.lines.forEach((line) => (line.amount += amount));
  return db.manager.save(basket);
}

export async function childFiltered(db: DataSource) {
  const basket = await db.manager.findOneOrFail(Basket, {
    where: { id: 3 },
    relations: RELATIONS.lines,
  });
  basket.lines = basket.lines.filter((line) => line.amount > 1);
  return db.manager.save(basket);
}

export async function childrenCleared(db: DataSource) {
  const basket = await db.manager.findOneOrFail(Basket, {
    where: { id: 2 },
    relations: RELATIONS.lines,
  });
  basket.lines = [];
  return db.manager.save(basket);
}

export async function labelConcatenated(db: DataSource, { id }: Input) {
  const basket = await db.manager.findOneOrFail(Basket, {
    where: { id },
    relations: RELATIONS.labels,
  });
  const label = await db.manager.findOneOrFail(Label, { where: { id: 4 } });
  basket.labels = basket.labels.concat(label);
  return db.manager.save(basket);
}

/** Off: Basket.labels had another row */
export async function removedWithoutJunction(db: DataSource, { id }: Input) {
  const basket = await db.manager.findOneOrFail(Basket, { where: { id: id + 2 } });
  return db.manager.remove(basket);
}

export async function changedAndMapped(db: DataSource, { name }: Input) {
  const baskets = await db.manager.find(Basket);
  const changed = baskets.map((basket) => {
    basket.state = name;
    return basket;
  });
  return db.manager.save(changed);
}

export async function loadedInParallel(db: DataSource, { id }: Input) {
  const [basket, customer] = await Promise.all([
    db.manager.findOneOrFail(Basket, { where: { id } }),
    db.manager.findOneOrFail(Customer, { where: { id: 2 } }),
  ]);
  basket.customer = customer;
  return db.manager.save(basket);
}

export async function ofCountedPage(db: DataSource, { name }: Input) {
  const [[first]] = await db.manager.findAndCount(Basket);
  first.state = name;
  return db.manager.save(first);
}

export async function inverseSideLoadedAndKept(db: DataSource, { id, name }: Input) {
  const customer = await db.manager.findOneOrFail(Customer, {
    where: { id },
    relations: RELATIONS.card,
  });
  customer.name = name;
  return db.manager.save(customer);
}

export async function inverseSideCleared(db: DataSource, { id }: Input) {
  const customer = await db.manager.findOneOrFail(Customer, { where: { id } });
  customer.card = null;
  return db.manager.save(customer);
}

export async function eagerCascadeKept(db: DataSource, { id }: Input) {
  const course = await db.manager.findOneOrFail(Course, { where: { id } });
  course.title = 'new';
  return db.manager.save(course);
}

export async function eagerCascadeChanged(db: DataSource, { id, name }: Input) {
  const course = await db.manager.findOneOrFail(Course, { where: { id } });
  course.label.name = name;
  return db.manager.save(course);
}

export async function datesAndLists(db: DataSource, { id, name }: Input) {
  const course = await db.manager.findOneOrFail(Course, { where: { id } });
  course.closedAt = new Date();
  course.startsOn = '2000-01-01';
  course.topics = [...course.topics, name];
  return db.manager.save(course);
}

export async function dateChangedInPlace(db: DataSource, { id }: Input) {
  const course = await db.manager.findOneOrFail(Course, { where: { id } });
  course.closedAt.setFullYear(2000);
  return db.manager.save(course);
}

export async function cascadedJunction(db: DataSource, { name, names }: Input) {
  return db.manager.save(Course, { title: name, tags: names.map((each) => ({ name: each })) });
}

export async function childKeyFromParent(db: DataSource, { name, ids }: Input) {
  return db.manager.save(
    db.manager.create(Course, { title: name, seats: ids.map((row) => ({ row })) }),
  );
}

export async function compositeChildChanged(db: DataSource, { id, name }: Input) {
  const course = await db.manager.findOneOrFail(Course, {
    where: { id },
    relations: RELATIONS.seats,
  });
  course.seats[0].holder = name;
  return db.manager.save(course);
}

export async function compositeChildAdded(db: DataSource, { id, amount }: Input) {
  const course = await db.manager.findOneOrFail(Course, {
    where: { id },
    relations: RELATIONS.seats,
  });
  course.seats.push(db.manager.create(Seat, { row: amount }));
  return db.manager.save(course);
}

export async function embeddedListener(db: DataSource, { name }: Input) {
  return db.manager.save(Object.assign(new Course(), { title: name, slug: new Slug() }));
}

export async function createdWithEmptyEmbedded(db: DataSource, { name }: Input) {
  return db.manager.save(db.manager.create(Course, { title: name, slug: new Slug() }));
}

export async function hiddenColumnSelected(db: DataSource, { id, name }: Input) {
  const customer = await db
    .getRepository(Customer)
    .createQueryBuilder('c')
    .addSelect('c.secret')
    .where({ id })
    .getOneOrFail();
  customer.name = name;
  return db.manager.save(customer);
}

export async function relationByKey(db: DataSource, { id }: Input) {
  return db.manager.save(Basket, { id, customer: (id + 1) as any });
}

export async function preloadedWithRelation(db: DataSource, { id }: Input) {
  const basket = await db.manager.preload(Basket, { id, customer: { id: id + 1 } });
  return db.manager.save(basket);
}

export async function savedAfterInsert(db: DataSource, { name }: Input) {
  const label = db.manager.create(Label, { name });
  await db.manager.insert(Label, label);
  return db.manager.save(Basket, { labels: [label] });
}

export async function removedByKey(db: DataSource, { id }: Input) {
  return db.manager.remove(Setting, { scope: id, key: 'stored', value: '' });
}

export async function savedAfterRemoval(db: DataSource) {
  const label = await db.manager.findOneOrFail(Label, { where: { id: 6 } });
  await db.manager.remove(label);
  return db.manager.save(label);
}
