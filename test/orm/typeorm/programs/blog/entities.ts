import {
  BaseEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Tree,
  TreeChildren,
  TreeParent,
  UpdateDateColumn,
} from 'typeorm';

export enum Role {
  Reader = 'reader',
  Editor = 'editor',
}

export class Address {
  @Column({ nullable: true }) city: string;
}

@Entity()
export class Profile {
  @PrimaryGeneratedColumn() id: number;
  @Column() bio: string;
}

@Entity('users')
export class User {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) name: string;
  @Column({ default: 0 }) age: number;
  @Column({ type: 'enum', enum: Role, default: Role.Reader }) role: Role;
  @Column('text', { array: true, default: '{}' }) labels: string[];
  @Column('jsonb', { nullable: true }) settings: object;
  @Column(() => Address) address: Address;
  @OneToOne(() => Profile) @JoinColumn() profile: Profile;
  @OneToMany(() => Post, (post) => post.author) posts: Post[];
}

@Entity()
export class Tag extends BaseEntity {
  @PrimaryGeneratedColumn() id: number;
  @Column({ transformer: { to: (name) => name?.toLowerCase?.() ?? name, from: (name) => name } })
  name: string;

  static named(name: string) {
    return this.createQueryBuilder('tag').where('tag.name = :name', { name }).getMany();
  }
}

@Entity()
export class Post {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() title: string;
  @Column({ default: 0 }) views: number;
  @Column() authorId: number;
  @ManyToOne(() => User, (user) => user.posts, { nullable: false }) author: User;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
  @UpdateDateColumn() updatedAt: Date;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
export class Vote {
  @PrimaryColumn() userId: number;
  @PrimaryColumn() topic: string;
  @ManyToOne(() => User, { eager: true }) user: User;
}

@Entity()
@Tree('closure-table')
export class Category {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @TreeParent() parent: Category;
  @TreeChildren() children: Category[];
}
