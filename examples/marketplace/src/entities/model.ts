import {
  CreateDateColumn,
  Index,
  ManyToOne,
  type ObjectType,
  PrimaryGeneratedColumn,
} from 'typeorm';

export abstract class Model {
  @PrimaryGeneratedColumn() id!: number;
  @CreateDateColumn() createdAt!: Date;
}

/** A many-to-one with an index on its key, which Postgres does not make by itself. */
export function BelongsTo<Target>(
  target: () => ObjectType<Target>,
  { nullable = false } = {},
): PropertyDecorator {
  return (prototype, property) => {
    ManyToOne(target, { nullable })(prototype, property);
    Index()(prototype, property);
  };
}
