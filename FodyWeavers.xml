<Weavers>
  <RecursionWeaver MaxDepth="1000">
    <Include Method="*" />
    <Include Method="SampleApp.Algorithms.Sorting.MergeSort" Capture="Snapshot" />
    <Include Method="SampleApp.Bugs.MutationLeak.*" Capture="Snapshot" />
  </RecursionWeaver>
</Weavers>
