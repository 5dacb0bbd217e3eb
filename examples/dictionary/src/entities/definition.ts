import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { Vocabulary } from './vocabulary';

/** One meaning of a word. */
@Entity('Definition')
export class Definition {
  @PrimaryGeneratedColumn('uuid', { primaryKeyConstraintName: 'PK_Definition_id' })
  id!: string;

  @Column()
  meaning!: string;

  @Column('uuid')
  vocabularyId!: string;

  /** The word that it defines. */
  @ManyToOne(() => Vocabulary, (vocabulary) => vocabulary.definitions, { nullable: false })
  @JoinColumn({
    name: 'vocabularyId',
    foreignKeyConstraintName: 'FK_Definition_vocabularyId_Vocabulary_id',
  })
  vocabulary!: Relation<Vocabulary>;
}
