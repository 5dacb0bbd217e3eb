/* One application twice: a choir's library of scores, without decorators and with them. */

export const PLAIN = `
//- package.json
{ "dependencies": { "sequelize": "^6" } }
//- models/index.js
const fs = require('fs');
const path = require('path');
const Sequelize = require('sequelize');
const sequelize = new Sequelize(process.env.DATABASE_URL, { dialect: 'postgres', define: { underscored: true } });
const db = {};
for (const file of fs.readdirSync(__dirname).filter((name) => name !== path.basename(__filename))) {
  const model = require(path.join(__dirname, file))(sequelize, Sequelize.DataTypes);
  db[model.name] = model;
}
Object.keys(db).forEach((name) => db[name].associate && db[name].associate(db));
db.sequelize = sequelize;
module.exports = db;
//- models/singer.js
const { Model, Op } = require('sequelize');
module.exports = (sequelize, DataTypes) => {
  class Singer extends Model {
    static associate({ Score, Copy, Locker }) {
      this.hasMany(Copy, { as: 'copies', foreignKey: 'singerId' });
      this.hasOne(Locker, { as: 'locker', foreignKey: { name: 'singerId', allowNull: false }, onDelete: 'CASCADE' });
      this.belongsToMany(Score, { through: 'favourites', as: 'pieces', foreignKey: 'singerId', otherKey: 'scoreId' });
    }
    static byEmail(email) { return this.findOne({ where: { email } }); }
    promote() { this.voice = 'tenor'; }
  }
  return Singer.init({
    name: { type: DataTypes.STRING(40), allowNull: false },
    email: { type: DataTypes.STRING, unique: true, validate: { isEmail: true }, set(value) { this.setDataValue('email', value.toLowerCase()); } },
    voice: { type: DataTypes.ENUM('alto', 'tenor', 'bass'), defaultValue: 'alto' },
    born: DataTypes.DATEONLY,
    pin: DataTypes.STRING,
  }, {
    sequelize,
    paranoid: true,
    defaultScope: { attributes: { exclude: ['pin'] } },
    scopes: { low: { where: { voice: 'bass' } }, after: (born) => ({ where: { born: { [Op.gt]: born } } }) },
    indexes: [{ fields: ['voice', { name: 'name', order: 'DESC' }], where: { deleted_at: null } }],
  });
};
//- models/score.js
module.exports = (sequelize, Types) => {
  const Score = sequelize.define('Score', {
    title: { type: Types.TEXT, allowNull: false },
    slug: Types.STRING,
    parts: { type: Types.JSONB, defaultValue: {} },
    tags: Types.ARRAY(Types.TEXT),
    price: Types.DECIMAL(6, 2),
    loans: { type: Types.INTEGER, allowNull: false, defaultValue: 0 },
  }, { timestamps: false, indexes: [{ fields: ['tags'], using: 'gin' }] });
  Score.associate = (models) => { Score.hasMany(models.Copy, { as: 'copies', foreignKey: 'scoreId' }); };
  Score.beforeCreate((score) => { score.slug = 'new'; });
  Score.prototype.retitle = function (title) { this.title = title; };
  return Score;
};
//- models/copy.js
module.exports = (sequelize, DataTypes) => {
  const Copy = sequelize.define('Copy', {
    id: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4, primaryKey: true },
    dueAt: DataTypes.DATE,
    lost: { type: DataTypes.BOOLEAN, defaultValue: false },
  }, {
    hooks: {
      async afterCreate(copy, { transaction }) {
        await sequelize.models.Score.increment('loans', { where: { id: copy.scoreId }, transaction });
      },
    },
  });
  Copy.associate = ({ Singer, Score }) => {
    Copy.belongsTo(Singer, { as: 'singer', foreignKey: 'singerId' });
    Copy.belongsTo(Score, { as: 'score', foreignKey: 'scoreId' });
  };
  return Copy;
};
//- models/locker.js
module.exports = (sequelize, DataTypes) => {
  const Locker = sequelize.define('Locker', { room: DataTypes.SMALLINT }, { version: true, updatedAt: false });
  Locker.addHook('beforeFind', (options) => { options.where = { ...options.where, room: 1 }; });
  return Locker;
};
//- db.ts
const db = require('./models');
export const { Singer, Score, Copy, Locker, sequelize } = db;
`;

export const DECORATED = `
//- package.json
{ "dependencies": { "sequelize": "^6", "sequelize-typescript": "^2" } }
//- db.ts
import { Op } from 'sequelize';
import {
  AfterCreate, AllowNull, BeforeCreate, BeforeFind, BelongsTo, BelongsToMany, Column, DataType, Default, DefaultScope,
  ForeignKey, HasMany, HasOne, Index, IsEmail, Model, PrimaryKey, Scopes, Sequelize, Table, Unique,
} from 'sequelize-typescript';

abstract class Named extends Model {
  @AllowNull(false) @Column(DataType.STRING(40)) name: string;
}

@DefaultScope(() => ({ attributes: { exclude: ['pin'] } }))
@Scopes(() => ({ low: { where: { voice: 'bass' } }, after: (born: string) => ({ where: { born: { [Op.gt]: born } } }) }))
@Table({ paranoid: true })
export class Singer extends Named {
  @IsEmail @Unique @Column(DataType.STRING)
  get email(): string { return this.getDataValue('email'); }
  set email(value: string) { this.setDataValue('email', value.toLowerCase()); }
  @Index @Default('alto') @Column(DataType.ENUM('alto', 'tenor', 'bass')) voice: string;
  @Column(DataType.DATEONLY) born: string;
  @Column pin: string;
  @HasMany(() => Copy) copies: Copy[];
  @HasOne(() => Locker, { onDelete: 'CASCADE' }) locker: any;
  @BelongsToMany(() => Score, { through: 'favourites', foreignKey: 'singerId', otherKey: 'scoreId' }) pieces: Score[];
  static byEmail(email: string) { return this.findOne({ where: { email } }); }
  promote() { this.voice = 'tenor'; }
}

@Table({ timestamps: false, indexes: [{ fields: ['tags'], using: 'gin' }] })
export class Score extends Model {
  @Column({ type: DataType.TEXT, allowNull: false }) title: string;
  @Column slug: string;
  @Default({}) @Column(DataType.JSONB) parts: object;
  @Column(DataType.ARRAY(DataType.TEXT)) tags: string[];
  @Column(DataType.DECIMAL(6, 2)) price: string;
  @Column({ allowNull: false, defaultValue: 0 }) loans: number;
  @HasMany(() => Copy) copies: Copy[];
  @BeforeCreate static giveSlug(score: Score) { Object.assign(score, { slug: 'new' }); }
  retitle(title: string) { this.title = title; }
}

@Table
export class Copy extends Model {
  @PrimaryKey @Default(DataType.UUIDV4) @Column(DataType.UUID) id: string;
  @Column dueAt: Date;
  @Default(false) @Column lost: boolean;
  @ForeignKey(() => Singer) @Column singerId: number;
  @ForeignKey(() => Score) @Column scoreId: number;
  @BelongsTo(() => Singer) singer: Singer;
  @BelongsTo(() => Score) score: Score;
  @AfterCreate static async countLoan(copy: Copy, { transaction }) {
    await Score.increment('loans', { where: { id: copy.scoreId }, transaction });
  }
}

@Table({ version: true, updatedAt: false })
export class Locker extends Model {
  @Column(DataType.SMALLINT) room: number;
  @ForeignKey(() => Singer) @AllowNull(false) @Column singerId: number;
  @BeforeFind static inFirstRoom(options) { options.where = { ...options.where, room: 1 }; }
}

export const sequelize = new Sequelize(process.env.DATABASE_URL, { define: { underscored: true } });
sequelize.addModels([Singer, Score, Copy, Locker]);
`;

/** Three of each, as many as a query is taken to find, and a score that is no one's favourite. */
export const ROWS = `
  TRUNCATE singers, scores RESTART IDENTITY CASCADE;
  INSERT INTO singers (name, email, created_at, updated_at) SELECT n, n || '@choir.test', now(), now() FROM generate_series(1, 3) n;
  INSERT INTO scores (title) SELECT n FROM generate_series(1, 4) n;
  INSERT INTO copies (id, singer_id, score_id, created_at, updated_at) SELECT md5(n::text)::uuid, n, n, now(), now() FROM generate_series(1, 3) n;
  INSERT INTO lockers (room, singer_id, created_at) SELECT 1, n, now() FROM generate_series(1, 3) n;
  INSERT INTO favourites (singer_id, score_id, created_at, updated_at) SELECT 1, n, now(), now() FROM generate_series(1, 3) n`;
