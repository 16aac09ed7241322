<Weavers>
  <RecursionWeaver>
    <Override Method="Pages.Deep" OnOverflow="Continue" />
  </RecursionWeaver>
</Weavers>
