import { Column, Entity, JoinTable, ManyToMany } from 'typeorm';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Category extends Model {
  @Column() name!: string;
  @BelongsTo(() => Category, { nullable: true }) parent?: Category;
}

@Entity()
export class Brand extends Model {
  @Column({ unique: true }) name!: string;
}

@Entity()
export class Tag extends Model {
  @Column({ unique: true }) label!: string;
}

@Entity()
export class Product extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => Category) category!: Category;
  @BelongsTo(() => Brand, { nullable: true }) brand?: Brand;
  @Column() title!: string;
  @Column({ nullable: true }) description?: string;
  @Column({ nullable: true }) publishedAt?: Date;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@Entity()
export class ProductImage extends Model {
  @BelongsTo(() => Product) product!: Product;
  @Column() url!: string;
  @Column() position!: number;
}

@Entity()
export class ProductVariant extends Model {
  @BelongsTo(() => Product) product!: Product;
  @Column({ unique: true }) sku!: string;
  @Column() priceCents!: number;
  @Column({ nullable: true }) weightGrams?: number;
}
