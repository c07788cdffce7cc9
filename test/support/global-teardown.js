export default async function teardown() {
  if (!globalThis.stopTestDatabase) return;
  await globalThis.stopTestDatabase();
  // Watch mode runs the setup again, in this process.
  delete process.env.TEST_DATABASE_URL;
}
