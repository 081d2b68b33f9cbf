<orders day="Monday">
  <order number="1041">
    <customer>Mill Bakery</customer>
    <billed-in>Leeds</billed-in>
    <sent-to>Leeds</sent-to>
    <weight unit="kg">25</weight>
    <remark>Side door</remark>
  </order>
  <order number="1042">
    <customer>Quay Café</customer>
    <billed-in>Whitby</billed-in>
    <sent-to>Whitby</sent-to>
    <weight unit="g">800</weight>
  </order>
</orders>
