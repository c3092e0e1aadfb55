import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { InputError } from '../../src/common/errors';
import { text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';

export const blobFiles = (files) =>
  files.map((bytes) => ({ name: 'file', blob: new Blob([bytes]) }));

/** The files of one of the visits that the viewer of 0.2.0 stored. */
export const releasedVisit = (name) =>
  Object.values(unzipSync(readFileSync(`test/released/2bfad70/visits/${name}.zip`)));

/** A PACS for the functions of a visit. It refuses the modalities in `refused`. */
export function memoryArchive(files) {
  const describe = (bytes) => {
    const dataset = parseDicom(bytes);
    const keywords = ['StudyInstanceUID', 'SeriesInstanceUID', 'Modality', 'SeriesNumber'];
    const [studyUid, seriesUid, modality, number] = keywords.map((each) => text(dataset, each));
    return { bytes, dataset, studyUid, seriesUid, modality, seriesNumber: Number(number) };
  };
  const archive = {
    instances: files.map(describe),
    refused: [],
    of: (modality) => archive.instances.filter((each) => each.modality === modality),
    async list(wanted) {
      const series = new Map();
      for (const { studyUid, seriesUid, modality } of archive.instances) {
        const instanceCount = (series.get(seriesUid)?.instanceCount ?? 0) + 1;
        if (studyUid === wanted)
          series.set(seriesUid, { studyUid, seriesUid, modality, instanceCount });
      }
      return [...series.values()];
    },
    fetch: async ({ seriesUid }) =>
      blobFiles(
        archive.instances.flatMap((each) => (each.seriesUid === seriesUid ? [each.bytes] : [])),
      ),
    async store(blob) {
      const instance = describe(new Uint8Array(await blob.arrayBuffer()));
      if (archive.refused.includes(instance.modality)) throw new InputError('Refused.');
      archive.instances.push(instance);
    },
  };
  return archive;
}
