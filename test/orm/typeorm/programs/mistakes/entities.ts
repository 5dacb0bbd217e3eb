import {
  BeforeInsert,
  BeforeUpdate,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
} from 'typeorm';

@Entity()
export class Shelf {
  @PrimaryColumn() id: number;
  @Column() room: number;
  @Column() label: string;
  @Column('numeric') width: number;
  @OneToMany(() => Book, (book) => book.shelf) books: Book[];
}

@Entity()
export class Book {
  @PrimaryColumn() id: number;
  @Column() lent: boolean;
  @Column() code: string;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) shelf: Shelf;

  @BeforeInsert()
  @BeforeUpdate()
  normalize() {
    this.code = this.code.toUpperCase();
  }
}
