import * as orm from 'typeorm';
import {
  Check,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  EntitySchema,
  Generated,
  Index,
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
  Unique,
  VersionColumn,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { Identified, Money, Searchable, Stamped, Table } from './decorators';
import { Colour, Level, SIZES, type Count, type Size } from './types';

class Point {
  @Column('float8') x: number;
}

class Place {
  @Column() @Index() city: string;
  @Column(() => Point, { prefix: 'at' }) point: Point;
}

@Table('shops')
@Unique('one_name_a_city', ['name', 'place.city'])
@Check('"budget" >= 0')
export class Shop extends Stamped(Identified as never) {
  @Searchable(40) name: string;
  @Money() budget: string;
  @Column() level: Level;
  @Column() colour: Colour;
  @Column() size: Size;
  @Column({ nullable: true }) count: Count | null;
  @Column({ type: 'enum', enum: Colour, array: true, default: [Colour.Red] }) palette: Colour[];
  @Column({ type: 'enum', enum: Level, enumName: 'rank', default: Level.High }) rank: Level;
  @Column('simple-enum', { enum: SIZES }) fit: Size;
  @Column('simple-json', { nullable: true }) extra: object;
  @Column({ default: () => 'now()' }) opened: Date;
  @Column({ unique: true }) @Generated('increment') serial: number;
  @orm.Column({ default: true }) open: boolean;
  @Column(() => Place) place: Place;
  @Column(() => Place, { prefix: false }) origin: Place;
  @VersionColumn() version: number;
  @DeleteDateColumn() deletedAt?: Date;
  @ManyToOne(() => Shop, { onDelete: 'SET NULL' }) parent: Shop;
  @ManyToMany('Item', 'stockedBy') @JoinTable() stock: unknown[];
  @OneToMany('Shelf', 'shop') shelves: Promise<unknown[]>;
}

@Entity()
@Index((shelf: Shelf) => [shelf.label, shelf.row], { where: '"row" > 0', unique: true })
export class Shelf {
  @PrimaryColumn() shopId: string;
  @PrimaryColumn('smallint') row: number;
  @Column({ unique: true }) label: string;
  @ManyToOne(() => Shop, (shop) => shop.shelves, { onDelete: 'CASCADE' }) shop: Shop;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
export class Item {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id: string;
  @ManyToOne(() => Shelf, { nullable: false })
  @JoinColumn([
    { name: 'shop', referencedColumnName: 'shopId' },
    { name: 'shelf_row', referencedColumnName: 'row' },
  ])
  shelf: Shelf;
  @ManyToOne(() => Shelf) @JoinColumn({ referencedColumnName: 'label' }) spare: Shelf;
  @ManyToOne(() => Shop, { createForeignKeyConstraints: false }) supplier: Shop;
  @RelationId((item: Item) => item.supplier) supplierKey: string;
  @ManyToMany(() => Item) @JoinTable() related: Item[];
  @ManyToMany(() => Shop, (shop) => shop.stock) @JoinTable() stockedBy: Shop[];
  @ManyToMany(() => Shelf) @JoinTable() seenOn: Shelf[];
}

@ChildEntity()
export class Book extends Item {
  @Column() @Index() isbn: string;
  @OneToOne(() => Shop) @JoinColumn() publisher: Shop;
}

@ChildEntity('tool')
export class Tool extends Item {
  @Money({ name: 'deposit_amount' }) deposit: string;
  @ManyToMany(() => Shop)
  @JoinTable({ name: 'rentals', joinColumn: { name: 'tool' }, inverseJoinColumn: { name: 'shop' } })
  rentedBy: Shop[];
}

abstract class Node {
  @PrimaryGeneratedColumn() id: number;
}

@Entity()
@Tree('closure-table', { ancestorColumnName: (column) => `above_${column.propertyName}` })
export class Topic extends Node {
  @TreeParent() parent: Topic;
  @TreeChildren() children: Topic[];
}

@Entity()
@Tree('nested-set')
export class Menu extends Node {
  @TreeParent() parent: Menu;
}

@Entity()
@Tree('materialized-path')
export class Folder extends Node {
  @TreeParent({ onDelete: 'CASCADE' }) parent: Folder;
}

@ViewEntity({
  expression: (db) => db.createQueryBuilder().select('shelf.label', 'label').from(Shelf, 'shelf'),
})
export class Label {
  @ViewColumn() label: string;
}

const keyed = { id: { type: Number, primary: true, generated: true } } as const;

export const Supplier = new EntitySchema({
  name: 'Supplier',
  tableName: 'suppliers',
  columns: { ...keyed, name: { type: String, length: 30, unique: true } },
});

export default new EntitySchema({
  name: 'Delivery',
  columns: { ...keyed, at: { type: 'timestamptz', createDate: true } },
  relations: {
    supplier: { type: 'many-to-one', target: 'Supplier', joinColumn: { name: 'from' } },
    carriers: { type: 'many-to-many', target: () => 'Supplier', joinTable: true },
  },
  indices: [{ columns: ['at'] }],
});
