Imports System
Imports System.Collections.Generic
Imports System.Threading.Tasks

Public Module Basic
    Private calls As Integer

    Public Sub Main()
        Console.WriteLine(Factorial(5))
        Console.WriteLine(SumAsync(4, "unused").Result)
        Dim items = Walk(2)
        Console.WriteLine(String.Join(",", items) & String.Join(",", items))
        Console.WriteLine(Handled(3))
        Console.WriteLine(calls)
    End Sub

    Function Factorial(n As Integer) As Integer
        calls += 1
        If n <= 1 Then Return 1
        Return n * Factorial(n - 1)
    End Function

    Async Function SumAsync(n As Integer, unused As String) As Task(Of Integer)
        calls += 1
        Await Task.Yield()
        If n = 0 Then Return 0
        Return n + Await SumAsync(n - 1, "")
    End Function

    Iterator Function Walk(n As Integer) As IEnumerable(Of Integer)
        calls += 1
        For child = 0 To n - 1
            For Each item In Walk(child)
                Yield item
            Next
        Next
        Yield n
    End Function

    Function Handled(n As Integer) As Integer
        calls += 1
        Try
            If n = 0 Then Throw New FormatException()
            Return Handled(n - 1)
        Catch e As FormatException When n = 2
            Return n
        End Try
    End Function
End Module
