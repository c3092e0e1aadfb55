import { InputError } from '../../common/errors';
import { attributes, text, type Dataset } from '../../formats/dicom/dataset';
import { HttpError, type Exchange } from '../http';
import { addressOf, sendJson, toJson } from './json';
import { splitRequest } from './multipart';
import { describeInstance, DuplicateError, type Instance, type Store } from './store';

const MAX_BODY_BYTES = 2 ** 31 - 1;
const FAILURE = { duplicate: 0x0111, outOfResources: 0xa700, cannotUnderstand: 0xc000 };

async function readBody({ request }: Exchange): Promise<Buffer> {
  const tooLarge = new HttpError(413, 'Send at most 2 GiB in one request.');
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) {
    if ((length += chunk.length) > MAX_BODY_BYTES) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function failureReason(error: unknown): number {
  if (error instanceof DuplicateError) return FAILURE.duplicate;
  return error instanceof InputError ? FAILURE.cannotUnderstand : FAILURE.outOfResources;
}

const referenceTo = (instance?: Instance): Dataset =>
  attributes({
    ReferencedSOPClassUID: text(instance?.header, 'SOPClassUID') ?? '',
    ReferencedSOPInstanceUID: instance?.uids[2] ?? '',
  });

/** STOW-RS. An instance is reported as stored only once it is on disk. */
export async function stow(exchange: Exchange, store: Store, studyUid?: string): Promise<void> {
  const parts = splitRequest(await readBody(exchange), exchange.request.headers['content-type']);
  if (parts.length === 0) throw new HttpError(400, 'The request holds no instance.');
  const stored: Dataset[] = [];
  const failed: Dataset[] = [];
  for (const bytes of parts) {
    let instance: Instance | undefined;
    try {
      instance = describeInstance(bytes);
      if (studyUid && studyUid !== instance.uids[0]) throw new InputError('Another study.');
      await store.save(instance);
      const RetrieveURL = addressOf(exchange, instance.uids);
      stored.push({ ...referenceTo(instance), ...attributes({ RetrieveURL }) });
    } catch (error) {
      const FailureReason = failureReason(error);
      failed.push({ ...referenceTo(instance), ...attributes({ FailureReason }) });
    }
  }
  const reply = attributes({
    ReferencedSOPSequence: stored.length ? stored : undefined,
    FailedSOPSequence: failed.length ? failed : undefined,
  });
  sendJson(exchange, toJson(reply), stored.length === 0 ? 409 : failed.length ? 202 : 200);
}
