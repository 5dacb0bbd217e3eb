import type { Preset } from '../../../adapter/presets/preset';

/**
 * Vendure's key and money decorators only fill a registry, which start-up turns into columns. These
 * give the columns of its default strategies: increment ids and integer money.
 */
export const VENDURE: Preset = {
  name: 'vendure',
  packages: /^@vendure\/core$/,
  overrides: ['PrimaryGeneratedId', 'EntityId', 'Money'],
  source: `
    import * as orm from 'typeorm';

    export const PrimaryGeneratedId = () => orm.PrimaryGeneratedColumn('increment');
    export const EntityId = (options) => orm.Column({ type: 'int', ...options });
    export const Money = (options) => orm.Column({ type: 'int', ...options });

    export class VendureEntity {
      @PrimaryGeneratedId() id: number;
      @orm.CreateDateColumn() createdAt: Date;
      @orm.UpdateDateColumn() updatedAt: Date;
    }

    export class TransactionalConnection {
      constructor(readonly rawConnection: orm.DataSource) {}
      getRepository(...args) {
        return this.rawConnection.getRepository(args[1] ?? args[0]);
      }
    }
  `,
};
