/** Copies checked bytes of the index file to a frame. Throws through the kernel on damage. */
export declare function readPages(address: usize, bytes: usize, frame: usize): void;
