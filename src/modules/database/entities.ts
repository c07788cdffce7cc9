import { Token } from '../auth/token.entity.js';
import { User } from '../auth/user.entity.js';

export const ENTITIES = [User, Token];
