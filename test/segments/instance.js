import { createServer } from 'backroom-admin';

const server = await createServer(JSON.parse(process.argv[2]));
process.on('disconnect', () => process.exit());
process.send(await server.listen(0));
