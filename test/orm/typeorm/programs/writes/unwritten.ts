import type { DataSource } from 'typeorm';
import { Article, Basket, Dog, Label, Mix, Pet, Report, Shop, Token } from './entities';
import type { Input } from './main';

export async function inheritedListener(db: DataSource, { name }: Input) {
  const articles = db.getRepository(Article);
  return articles.save(articles.create({ title: name }));
}

export async function listenerReadsField(db: DataSource, { name }: Input) {
  const articles = db.getRepository(Article);
  const article = articles.create({ title: name });
  article.password = name;
  return articles.save(article);
}

export async function listenersOff(db: DataSource, { name }: Input) {
  const articles = db.getRepository(Article);
  return articles.save(articles.create({ title: name }), { listeners: false });
}

export async function listenerOnInsert(db: DataSource, { name }: Input) {
  const articles = db.getRepository(Article);
  return articles.insert(articles.create({ title: name }));
}

export async function listenerOnBuilder(db: DataSource, { name }: Input) {
  const articles = db.getRepository(Article);
  return articles
    .createQueryBuilder()
    .insert()
    .values(articles.create({ title: name }))
    .execute();
}

export async function listenerAndSubscriberOnUpdate(db: DataSource, { id, name }: Input) {
  const articles = db.getRepository(Article);
  const article = await articles.findOneOrFail({ where: { id } });
  article.title = name;
  return articles.save(article);
}

export async function nothingToHear(db: DataSource, { id }: Input) {
  const articles = db.getRepository(Article);
  const article = await articles.findOneOrFail({ where: { id } });
  return articles.save(article);
}

export async function subscriberOnUpdate(db: DataSource, { id, name }: Input) {
  const articles = db.getRepository(Article);
  return articles.update(id, { title: name });
}

export async function subscriberSends(db: DataSource, { id }: Input) {
  const articles = db.getRepository(Article);
  const article = await articles.findOneOrFail({ where: { id } });
  return articles.remove(article);
}

export async function listenerMakesKey(db: DataSource, { name }: Input) {
  return db.manager.save(db.manager.create(Token, { use: name }));
}

export async function subscriberCallsService(db: DataSource, { name }: Input) {
  return db.getRepository(Pet).save(db.manager.create(Dog, { name, breed: name }));
}

export async function loadListenerSends(db: DataSource, { id }: Input) {
  return db.getRepository(Report).findOne({ where: { id } });
}

export async function lazyToMany(db: DataSource, { id }: Input) {
  const shops = db.getRepository(Shop);
  const shop = await shops.findOneOrFail({ where: { id } });
  return await shop.labels;
}

export async function lazyToOne(db: DataSource, { id }: Input) {
  const shops = db.getRepository(Shop);
  const shop = await shops.findOneOrFail({ where: { id } });
  return shop.owner;
}

export async function lazyOfSaved(db: DataSource, { name }: Input) {
  const shops = db.getRepository(Shop);
  const shop = await shops.save(shops.create({ name }));
  return shop.labels;
}

export async function lazyNotRead(db: DataSource, { id, name }: Input) {
  const shops = db.getRepository(Shop);
  const shop = await shops.findOneOrFail({ where: { id } });
  shop.name = name;
  return shops.save(shop);
}

/** Off: Shop.labels had another row */
export async function lazyAssigned(db: DataSource, { id }: Input) {
  const shops = db.getRepository(Shop);
  const shop = await shops.findOneOrFail({ where: { id } });
  shop.labels = Promise.resolve([{ id } as Label]);
  return shops.save(shop);
}

export async function relationIdsOfOne(db: DataSource) {
  const mixes = db.getRepository(Mix);
  return mixes.findOne({ where: { name: 'b' } });
}

export async function relationIdsOfMany(db: DataSource) {
  const mixes = db.getRepository(Mix);
  return mixes.find();
}

export async function relationIdsOnSave(db: DataSource, { id, name }: Input) {
  const mixes = db.getRepository(Mix);
  return mixes.save({ id, name });
}

export async function relationIdsByBuilder(db: DataSource) {
  const baskets = db.getRepository(Basket);
  return baskets.createQueryBuilder('b').loadRelationIdAndMap('b.lineIds', 'b.lines').getMany();
}
