import {
  Column,
  DeleteDateColumn,
  Entity,
  IsNull,
  ManyToOne,
  MoreThan,
  Not,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';

@Entity()
export class Author {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @DeleteDateColumn() deletedAt: Date;
  @OneToMany(() => Book, (book) => book.author) books: Book[];
}

abstract class Listed {
  static scope = {
    default: { listed: true },
    long: { pages: MoreThan(500), listed: true },
    removed: { deletedAt: Not(IsNull()) },
    odd: 'pages % 2 = 1',
    unreadable: JSON.parse(process.env.SCOPE ?? '{}'),
  };

  @Column({ default: true }) listed: boolean;
}

@Entity()
export class Book extends Listed {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column({ default: 0 }) pages: number;
  @DeleteDateColumn() deletedAt: Date;
  @ManyToOne(() => Author, (author) => author.books) author: Author;
}
