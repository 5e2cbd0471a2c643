/** Reads and checks the file's pages under these bytes. Throws through the kernel on damage. */
export declare function readPages(address: usize, bytes: usize): void;
