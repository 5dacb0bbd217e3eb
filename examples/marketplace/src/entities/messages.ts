import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Conversation extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => User) buyer!: User;
  @Column() subject!: string;
}

@Entity()
export class Message extends Model {
  @BelongsTo(() => Conversation) conversation!: Conversation;
  @BelongsTo(() => User) sender!: User;
  @Column() text!: string;
  @Column({ nullable: true }) readAt?: Date;
}

@Entity()
export class Attachment extends Model {
  @BelongsTo(() => Message) message!: Message;
  @Column() url!: string;
}
