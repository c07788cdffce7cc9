import { Token } from './token.entity.js';
import { User } from './user.entity.js';

export const ENTITIES = [User, Token];
