import { type DataSource, ILike, type Repository } from 'typeorm';
import { Vocabulary } from './entities/vocabulary';

export const PAGE_SIZE = 10;

export class Dictionary {
  private readonly vocabularies: Repository<Vocabulary>;

  constructor(dataSource: DataSource) {
    this.vocabularies = dataSource.getRepository(Vocabulary);
  }

  /**
   * A page of one user's words with their definitions, and how many words there are in all.
   * It reads as one query and sends three. Run "ORM Lens: Explain This Query" on it to see them.
   */
  page(userId: string, pageNumber: number): Promise<[Vocabulary[], number]> {
    return this.vocabularies
      .createQueryBuilder('vocabulary')
      .leftJoinAndSelect('vocabulary.definitions', 'definition')
      .where('vocabulary.userId = :userId', { userId })
      .orderBy('vocabulary.word', 'DESC')
      .skip((pageNumber - 1) * PAGE_SIZE)
      .take(PAGE_SIZE)
      .getManyAndCount();
  }

  lookUp(userId: string, word: string): Promise<Vocabulary | null> {
    return this.vocabularies.findOne({ where: { userId, word }, relations: { definitions: true } });
  }

  /** The optional filter is a switch in the Explain panel: flip it to see the other SQL. */
  search(userId: string, prefix?: string): Promise<Vocabulary[]> {
    const query = this.vocabularies
      .createQueryBuilder('vocabulary')
      .where('vocabulary.userId = :userId', { userId });
    if (prefix) query.andWhere({ word: ILike(`${prefix}%`) });
    return query.orderBy('vocabulary.word').limit(PAGE_SIZE).getMany();
  }
}
