/** What release 0.1.0 stored, as VS Code holds it. `ROOT` stands for the folder of the project. */
export const WORKSPACE_STATE = String.raw`{
  "connections": {
    "version": 1,
    "saved": [
      {
        "id": "5b0f0c1e-7d55-4a0b-9d0e-3f6f4f1c2a11",
        "connection": {
          "name": "shop on db:5433", "host": "db", "port": 5433, "database": "shop", "user": "me",
          "sslMode": "verify-full", "sslRootCert": "~/root.crt", "sslCert": "/me.crt", "sslKey": "/me.key"
        }
      },
      { "id": "c2a7e6a4-1b0c-4f7e-8a52-90d1d7b0e622", "connection": { "name": "Postgres" } }
    ],
    "activeId": "5b0f0c1e-7d55-4a0b-9d0e-3f6f4f1c2a11"
  },
  "choices": {
    "version": 1,
    "queries": {
      "ROOT/src/sales.ts#src/sales.ts#Sales.page#getMany#0": {
        "switches": { "isOpen": false },
        "values": { "customerId": 7, "pageNumber": 3, "order": "DESC" }
      },
      "sql:SELECT * FROM sale WHERE total > $1": { "values": { "$1": 100 } }
    }
  },
  "positions": {
    "version": 1,
    "arrangements": {
      "[\"shop\",null,\"layers\",\"auto\",\"entity\",\"folded\",\"named\"]": {
        "customer": { "x": 0, "y": 128 }, "sale": { "x": 272, "y": 240 }, "extra.tag": { "x": 20, "y": 5 },
        "account": { "x": 508, "y": 0 }, "sale_id": { "x": 508, "y": 87 }
      }
    }
  }
}`;

export const SECRETS = {
  'password.v1.5b0f0c1e-7d55-4a0b-9d0e-3f6f4f1c2a11': 'p@ss "wörd"',
  'password.v1.c2a7e6a4-1b0c-4f7e-8a52-90d1d7b0e622': 'throw-away',
};

export const SETTINGS_FILE = `{
  "$schema": "./orm-lens.schema.json",
  "env": { "TABLE": "basket" },
  "exclude": ["legacy/**"],
  "namingStrategy": "snake",
  "schema": "store",
  "entityPrefix": "x_",
  "rules": {
    "unindexed-foreign-key": "error", "n-plus-one": "warning", "join-fan-out": "information",
    "limit-with-join": "hint", "eager-to-many": "off"
  }
}`;
