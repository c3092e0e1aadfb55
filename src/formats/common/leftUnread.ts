import { isPicture } from '../pictures/pictureKinds';
import { containerOf } from '../video/containers';

/** Enough to tell what a file is, and for the header of most DICOM slices. */
export const START_BYTES = { frames: 2 ** 10, slice: 2 ** 14 };

export const FRAMES_NAME = /\.(png|jpe?g|bmp|mp4|m4v|mov|mkv|webm)$/i;

/** A picture or video is left unread until it is decoded, or it would be held twice. */
export const holdsFrames = (start: Uint8Array): boolean => isPicture(start) || !!containerOf(start);
