import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  Unique,
} from 'typeorm';
import { Definition } from './definition';
import { User } from './user';

/** A word in one user's dictionary. */
@Entity('Vocabulary')
@Unique('UQ_Vocabulary_word_userId', ['word', 'userId'])
export class Vocabulary {
  @PrimaryGeneratedColumn('uuid', { primaryKeyConstraintName: 'PK_Vocabulary_id' })
  id!: string;

  @Column()
  word!: string;

  @Column('uuid')
  userId!: string;

  /** Whose dictionary the word is in. */
  @ManyToOne(() => User, (user) => user.vocabularies, { nullable: false })
  @JoinColumn({ name: 'userId', foreignKeyConstraintName: 'FK_Vocabulary_userId_User_id' })
  user!: Relation<User>;

  /** What the word means. Most words have more than one meaning. */
  @OneToMany(() => Definition, (definition) => definition.vocabulary)
  definitions!: Definition[];
}
