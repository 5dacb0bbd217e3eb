/** One of TypeORM's own objects. Their types differ by version, so none is declared. */
export type Internal = any;
