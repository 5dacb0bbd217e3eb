import {
  EventSubscriber,
  type DataSource,
  type EntitySubscriberInterface,
  type InsertEvent,
  type RemoveEvent,
  type UpdateEvent,
} from 'typeorm';
import { Article, Audit, Pet } from './entities';

@EventSubscriber()
export class ArticleSubscriber implements EntitySubscriberInterface<Article> {
  listenTo() {
    return Article;
  }

  beforeUpdate({ entity }: UpdateEvent<Article>) {
    entity.editor = 'subscriber';
  }

  async afterRemove(event: RemoveEvent<Article>): Promise<void> {
    await event.manager.insert(Audit, { action: 'removed', subjectId: event.entityId });
  }
}

export class Auditor {
  constructor(private readonly db: DataSource) {}

  async record(action: string, subjectId: number): Promise<void> {
    await this.db.getRepository(Audit).save({ action, subjectId });
  }
}

export class PetSubscriber implements EntitySubscriberInterface {
  constructor(
    db: DataSource,
    private readonly auditor: Auditor,
  ) {
    db.subscribers.push(this);
  }

  async afterInsert({ entity }: InsertEvent<unknown>) {
    if (entity instanceof Pet) await this.auditor.record(entity.name, entity.id);
  }
}
