import 'reflect-metadata';
import { DataSource } from 'typeorm';
import { Definition } from './entities/definition';
import { User } from './entities/user';
import { Vocabulary } from './entities/vocabulary';

export const dataSource = new DataSource({
  type: 'postgres',
  url: process.env.DATABASE_URL,
  entities: [User, Vocabulary, Definition],
  migrations: [`${__dirname}/migrations/*.js`],
});
