export { createBankApp } from './create-bank-app.js';
export { moveTickets } from './database/support-database.js';
export { DEMO_USERS } from './staff/demo-users.js';
export { FULL_SCALE } from './seed/plan.js';
export { seedBank } from './seed/seed-bank.js';
