import { expect, test } from 'vitest';
import { findingsOf, marksOf } from '../../../support/check-source';

export const ENTITIES = `
@Entity() class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ name: 'full_name' }) fullName!: string;
  @Column() nickname!: string;
  @BeforeUpdate() tidy() { this.fullName = this.fullName.trim(); this.nickname = this.nickname ?? ''; }
}
@Entity() class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() authorId!: number;
  addedByPlugin?: number;
  @ManyToOne(() => User) author!: User;
  @ManyToOne(() => User) editor!: Promise<User>;
  @OneToMany(() => Comment, (comment) => comment.post) comments!: Comment[];
  @ManyToMany(() => User) @JoinTable() readers!: User[];
}
@Entity() class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Post, (post) => post.comments) post!: Post;
  @ManyToMany(() => User) @JoinTable() likers!: User[];
}`;

export const inFunction = (body: string) => `${ENTITIES}
async function run(posts: Repository<Post>, users: Repository<User>, text: string, id: number, db: DataSource, maybe?: number) {
  ${body}
}`;
export const builder = (calls: string, terminal = 'getMany') =>
  `return posts.createQueryBuilder('p')${calls}.${terminal}();`;

export function cases(rule: string, table: [body: string, ...marks: string[]][]) {
  test.each(table)('%s', async (body, ...marks) => {
    expect(await marksOf(rule, inFunction(body))).toEqual(marks);
  });
}

export async function first(rule: string, body: string, typeorm = '^0.3.20') {
  const [finding] = await findingsOf(rule, inFunction(body), { dependencies: { typeorm } });
  return finding;
}
