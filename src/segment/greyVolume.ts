export { asGreys, type GreyVolume } from '../image/greyVolume';
