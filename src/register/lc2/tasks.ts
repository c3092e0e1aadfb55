import { defineTask } from '../../workers/task';
import { lc2Opinion } from './check';

export const lc2OpinionTask = defineTask('lc2Opinion', lc2Opinion);
