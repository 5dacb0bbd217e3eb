import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { Product } from './catalog';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Review extends Model {
  @BelongsTo(() => Product) product!: Product;
  @BelongsTo(() => User) author!: User;
  @Column() stars!: number;
  @Column({ nullable: true }) text?: string;
}

@Entity()
export class ReviewReply extends Model {
  @BelongsTo(() => Review) review!: Review;
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() text!: string;
}

@Entity()
export class ReviewVote extends Model {
  @BelongsTo(() => Review) review!: Review;
  @BelongsTo(() => User) voter!: User;
  @Column() isHelpful!: boolean;
}
