import type { DataSource } from 'typeorm';
import { Basket } from './entities';

export async function relationCounts(db: DataSource) {
  return db
    .getRepository(Basket)
    .createQueryBuilder('b')
    .loadRelationCountAndMap('b.lineCount', 'b.lines')
    .loadRelationCountAndMap('b.labelCount', 'b.labels')
    .getMany();
}
