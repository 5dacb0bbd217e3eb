import { Column, Entity, OneToMany, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Vocabulary } from './vocabulary';

/** Someone who keeps a dictionary. */
@Entity('User')
@Unique('UQ_User_email', ['email'])
export class User {
  @PrimaryGeneratedColumn('uuid', { primaryKeyConstraintName: 'PK_User_id' })
  id!: string;

  @Column()
  email!: string;

  /** The words that the user has collected. */
  @OneToMany(() => Vocabulary, (vocabulary) => vocabulary.user)
  vocabularies!: Vocabulary[];
}
