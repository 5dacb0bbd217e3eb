import {
  AfterInsert,
  AfterLoad,
  BaseEntity,
  BeforeInsert,
  BeforeUpdate,
  ChildEntity,
  Column,
  CreateDateColumn,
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
  RelationId,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';

export class Address {
  @Column({ nullable: true }) city: string;
  @Column({ nullable: true }) zip: string = '0000';
}

@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) name: string;
  @Column({ default: true }) active: boolean;
  @Column({ nullable: true, select: false }) secret: string;
  @Column('jsonb', { nullable: true }) settings: { theme: string };
  @Column('text', { array: true, default: '{}' }) roles: string[];
  @Column(() => Address) address: Address;
  @OneToOne(() => Card, (card) => card.customer, { cascade: true }) card: Pick<Card, 'serial'>;
  @VersionColumn({ default: 1 }) version: number;
  @CreateDateColumn() createdAt: Date;
  @UpdateDateColumn() updatedAt: Date;

  constructor(values?: Partial<Customer>) {
    Object.assign(this, values);
  }

  rename(name: string) {
    this.name = name;
  }
}

@Entity()
export class Card {
  @PrimaryGeneratedColumn() id: number;
  @Column() serial: string;
  @OneToOne(() => Customer, (customer) => customer.card, { onDelete: 'CASCADE' })
  @JoinColumn()
  customer: Customer;
}

@Entity()
export class Label {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Basket {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: 'open' }) public state: string = 'new';
  @Column({ nullable: true }) customerId: number;
  @ManyToOne(() => Customer) customer: Customer;
  @OneToMany(() => Line, (line) => line.basket, { cascade: true }) lines: Line[];
  @ManyToMany(() => Label) @JoinTable() labels: Label[];
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
export class Line {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() amount: number;
  @ManyToOne(() => Basket, (basket) => basket.lines, {
    onDelete: 'CASCADE',
    orphanedRowAction: 'delete',
  })
  basket: Basket;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
export class Setting {
  @PrimaryColumn() scope: number;
  @PrimaryColumn() key: string;
  @Column({ nullable: true }) value: string;
}

@Entity()
export class Audit extends BaseEntity {
  @PrimaryGeneratedColumn() id: number;
  @Column() action: string;
  @Column({ nullable: true }) subjectId: number;
  @DeleteDateColumn() deletedAt: Date;

  amend(action: string) {
    this.action = action;
    return this;
  }
}

abstract class Stamped {
  @Column({ nullable: true }) stamp: string;

  @BeforeInsert()
  @BeforeUpdate()
  restamp() {
    this.stamp = `at ${Math.random()}`;
  }
}

@Entity()
export class Article extends Stamped {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column({ nullable: true }) hash: string;
  @Column({ nullable: true }) editor: string;
  password?: string;

  @BeforeInsert()
  async hashPassword(): Promise<void> {
    if (this.password) this.hash = await Promise.resolve(`#${this.password}`);
  }
}

@Entity()
export class Token {
  @PrimaryColumn() id: string;
  @Column() use: string;

  @BeforeInsert()
  makeKey() {
    if (!this.id) this.id = `key ${Math.random()}`;
  }

  @AfterInsert()
  async log() {
    await Audit.insert({ action: this.use });
  }
}

@Entity()
export class Report {
  @PrimaryGeneratedColumn() id: number;
  audits: number;

  @AfterLoad()
  async countAudits() {
    this.audits = await Audit.count({ where: { subjectId: this.id } });
  }
}

@Entity()
export class Shop {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToMany(() => Label) @JoinTable() labels: Promise<Label[]>;
  @ManyToOne(() => Customer, { lazy: true }) owner: Promise<Customer>;
}

@Entity()
export class Mix {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToMany(() => Label) @JoinTable() labels: Label[];
  @RelationId((mix: Mix) => mix.labels, 'label', (builder) =>
    builder.andWhere('label.name <> :none', { none: '' }),
  )
  labelIds: number[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
export class Pet {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@ChildEntity()
export class Dog extends Pet {
  @Column({ nullable: true }) breed: string;
}

@Entity()
@Tree('closure-table')
export class ClosureNode {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @TreeParent() parent: ClosureNode;
  @TreeChildren({ cascade: true }) children: ClosureNode[];
}

@Entity()
@Tree('materialized-path')
export class PathNode {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @TreeParent() parent: PathNode;
  @TreeChildren({ cascade: true }) children: PathNode[];
}

@Entity()
@Tree('nested-set')
export class NestedNode {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @TreeParent() parent: NestedNode;
  @TreeChildren({ cascade: true }) children: NestedNode[];
}

export class Slug {
  @Column({ nullable: true }) text: string;

  @BeforeInsert()
  fill() {
    this.text ??= 'untitled';
  }
}

@Entity()
export class Course {
  @PrimaryGeneratedColumn() id: number;
  @Column({ transformer: { to: (text) => text?.toUpperCase(), from: (text) => text } })
  title: string;
  @Column('date', { nullable: true }) startsOn: string;
  @Column({ nullable: true }) closedAt: Date;
  @Column('simple-array', { nullable: true }) topics: string[];
  @Column('interval', { nullable: true }) length: string;
  @Column(() => Slug) slug: Slug;
  @ManyToOne(() => Label, { cascade: true, eager: true }) label: Label;
  @ManyToMany(() => Label, { cascade: true }) @JoinTable() tags: Label[];
  @OneToMany(() => Seat, (seat) => seat.course, { cascade: true }) seats: Seat[];
}

@Entity()
export class Seat {
  @PrimaryColumn() courseId: number;
  @PrimaryColumn() row: number;
  @Column({ nullable: true }) holder: string;
  @ManyToOne(() => Course, (course) => course.seats) course: Course;
}
