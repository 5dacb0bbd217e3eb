import { dataSource } from './data-source';
import { Dictionary } from './dictionary';
import { User } from './entities/user';

/** Prints the first page of a user's words. */
async function main(email: string): Promise<void> {
  await dataSource.initialize();
  try {
    const user = await dataSource.getRepository(User).findOneByOrFail({ email });
    const [words, total] = await new Dictionary(dataSource).page(user.id, 1);
    for (const { word, definitions } of words) {
      console.log(`${word}: ${definitions.map(({ meaning }) => meaning).join('; ')}`);
    }
    console.log(`${words.length} of ${total} words`);
  } finally {
    await dataSource.destroy();
  }
}

void main(process.argv[2] ?? 'user25@example.com');
