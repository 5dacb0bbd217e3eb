import { dataSource } from './data-source';
import { Product } from './entities/catalog';
import { Order } from './entities/orders';

const PAGE_SIZE = 20;

/** A buyer's orders with their lines, the latest first. */
export function orderHistory(buyerId: number, page: number): Promise<[Order[], number]> {
  return dataSource
    .createQueryBuilder(Order, 'order')
    .leftJoinAndSelect('order.lines', 'line')
    .where('order.buyer = :buyerId', { buyerId })
    .orderBy('order.placedAt', 'DESC')
    .skip(page * PAGE_SIZE)
    .take(PAGE_SIZE)
    .getManyAndCount();
}

export function shopWindow(shopId: number, brand?: string): Promise<Product[]> {
  const query = dataSource
    .createQueryBuilder(Product, 'product')
    .innerJoinAndSelect('product.brand', 'brand')
    .where('product.shop = :shopId', { shopId });
  if (brand) query.andWhere('brand.name = :brand', { brand });
  return query.orderBy('product.publishedAt', 'DESC').limit(PAGE_SIZE).getMany();
}
