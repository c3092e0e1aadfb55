declare const mode: { readonly id: 'ohif-freehand-us/mode'; modeFactory(): object };
export default mode;
