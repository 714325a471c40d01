import { execSync } from 'node:child_process';

/** These tests use what users get. Under vitest, Vite would otherwise build for development. */
export default function build() {
  execSync('npm run build', { env: { ...process.env, NODE_ENV: 'production', VITEST: '' }, stdio: 'pipe' });
}
