import { parse } from 'acorn';

export const parseModule = (code, onComment) => parse(code, { ecmaVersion: 2022, sourceType: 'module', onComment });
