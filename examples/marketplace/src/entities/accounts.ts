import { Column, Entity, JoinTable, ManyToMany } from 'typeorm';
import { BelongsTo, Model } from './model';

@Entity()
export class User extends Model {
  @Column({ unique: true }) email!: string;
  @Column() name!: string;
  @Column({ nullable: true }) phone?: string;
  @Column({ nullable: true }) bannedAt?: Date;
}

@Entity()
export class Address extends Model {
  @BelongsTo(() => User) user!: User;
  @Column() street!: string;
  @Column() city!: string;
  @Column() postcode!: string;
  @Column() country!: string;
}

@Entity()
export class Session extends Model {
  @BelongsTo(() => User) user!: User;
  @Column({ unique: true }) token!: string;
  @Column() expiresAt!: Date;
}

@Entity()
export class Permission extends Model {
  @Column({ unique: true }) action!: string;
}

@Entity()
export class Role extends Model {
  @Column({ unique: true }) name!: string;
  @ManyToMany(() => Permission) @JoinTable() permissions!: Permission[];
}

@Entity()
export class RoleGrant extends Model {
  @BelongsTo(() => User) user!: User;
  @BelongsTo(() => Role) role!: Role;
}
