# Every record of the reference is compared with every record of each sample.
reference: ../16S.fasta
samples:
  reads: ../reads.fastq
  genes: ../16S.fasta

# Options of `strlcs batch`, one list item for each word. Names and words are taken as written.
options: [--include, GTGCCAGC, --exclude, ACGTTGCA, --strand, both]

# Options of `strlcs batch --align`, for a sorted BAM. Without this line there is none, and samtools is not needed.
align_options: [--include, GTGYCAGCMGCCGCGGTAA, --mismatches, 1, --strand, both]

shards: 3
threads: 2
mem_mb: 1024
